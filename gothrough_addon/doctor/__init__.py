"""Testing this computer: drawing scenes whose right picture is known, and reporting on them."""
