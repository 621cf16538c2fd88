"""What is written for people to read: the HTML page about forms, and the annotated copy of a blueprint."""
