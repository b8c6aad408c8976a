"""From test lives to life distributions and S-N curves."""
