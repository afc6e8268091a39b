"""The verbs that find dimensions for a job."""
