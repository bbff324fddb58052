"""How subsystems make a system: text -> blocks -> modules and their decision diagrams."""
