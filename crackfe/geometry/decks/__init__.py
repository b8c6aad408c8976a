"""Details of orthotropic steel decks."""
