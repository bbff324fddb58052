kind: slurm
partition: null  # for each of these four, null leaves it to the cluster
account: null
time: null  # of one task: minutes, 20:00 (minutes and seconds), 2:00:00 or 1-12:00:00
memory: null  # of one task, such as 4G
cores: 1  # of one task, which does that many runs at once
shards: 32  # tasks in the array, at most
at_once: null  # the most tasks to run at one time
options: []  # more of sbatch's, such as [--qos=long]
setup: []  # shell lines that each task runs first, such as [module load gcc]; one that fails stops it
wait: true  # false submits and returns
