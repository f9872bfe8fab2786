"""The spacecraft as it truly is: its body, its motion, its sensors and its actuators."""
