"""Two partnered departments on one machine, to try things on."""
