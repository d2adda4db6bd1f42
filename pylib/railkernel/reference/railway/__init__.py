"""What the railway is: from what users state to what plans are checked against."""
