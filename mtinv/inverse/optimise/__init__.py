"""The best fit of any `Problem`."""
