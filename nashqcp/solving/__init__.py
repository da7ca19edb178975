"""What is asked, which methods there are, and the judge of what they propose."""
