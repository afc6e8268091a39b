"""The one writer of tables: aligned text, CSV, JSON, Markdown, LaTeX, workbooks and Parquet."""
