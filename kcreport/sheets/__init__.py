"""Before Draft A: a sheet on which each laboratory confirms its results, and the pilot's list of likely slips."""
