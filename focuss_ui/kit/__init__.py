"""What a lesson is written with: the frame, the URL, controls, charts, the live slider and text."""
