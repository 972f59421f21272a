"""Jobs: their store in Redis, the Celery workers that solve them, recovery and webhooks."""
