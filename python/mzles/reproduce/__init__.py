"""The studies of Parish and Duraisamy (2017), each with the counterparts of its figures."""
