# Any executable as a method: method=command 'method.command=[./my_search]'
# Parameters and their defaults: python run.py method=command --cfg job
defaults: [/parameters/command@_here_, _self_]
_target_: rap_exp.methods.external.command.Command
