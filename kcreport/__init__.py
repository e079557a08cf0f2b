"""kcreport compiles the results of a measurement comparison into its report."""
