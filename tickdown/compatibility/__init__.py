"""What keeps programs written against earlier releases working. The project's own code uses none of it."""
