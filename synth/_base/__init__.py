"""What every package needs: errors, notes, checks, progress, files and the pool of workers."""
