kind: slurm
partition: null  # for each of these four, null leaves it to the cluster
account: null
time: null  # of one task: minutes, or "2:00:00" (in quotes, or YAML makes a number of it)
memory: null  # of one task, such as 4G
cores: 1  # of one task, which does that many runs at once
shards: 32  # tasks in the array, at most
at_once: null  # the most tasks to run at one time
options: []  # more of sbatch's, such as [--qos=long]
setup: []  # shell lines that each task runs first, such as [module load gcc]
wait: true  # false submits and returns
