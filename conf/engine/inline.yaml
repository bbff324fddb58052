kind: inline
isolate: true  # in one child process, which can be timed out; false suits a debugger
