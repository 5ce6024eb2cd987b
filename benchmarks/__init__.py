"""Speed, memory and success rates, each as a ratio or a count measured within one run."""
