"""The failure probabilities along the branch with no repair, and the threshold rule (eq. 1 to 5)."""
