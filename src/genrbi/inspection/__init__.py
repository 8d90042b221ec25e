"""What an inspection can find, what it found, and what is done about it.

`detection` has each method's probability of detection, and `techniques` maps inspectors' words onto those methods.
`findings` is a past inspection as a caller states it, `timeline` puts a list of them in years of service, and
`evidence` is what they showed of each weld. `repair` says what follows an indication.
Nothing here knows how a crack grows.
"""
