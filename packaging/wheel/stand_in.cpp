// An empty library that links another, so that auditwheel bundles one which is otherwise loaded on demand.
