"""What runs behind the pages: the cache, the job queue and the warm-up."""
