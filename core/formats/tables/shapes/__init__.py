"""From the shapes that exports have to the three tables of a night. A row keeps its number throughout."""
