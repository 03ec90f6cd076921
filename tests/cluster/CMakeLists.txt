pms_pytests(cluster TIMEOUT 900 ONE_CORE addresses launch losses outages)
