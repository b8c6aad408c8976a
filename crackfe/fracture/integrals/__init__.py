"""From a displacement field to K along a front."""
