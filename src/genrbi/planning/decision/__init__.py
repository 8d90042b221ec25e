"""The years and methods of inspection, their expected cost (eq. 6 to 9), the verdict and the `Plan`."""
