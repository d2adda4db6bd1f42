"""The rule language: from the text of a rules file to typed expressions."""
