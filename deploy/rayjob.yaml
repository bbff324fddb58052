# A sweep on Kubernetes, with KubeRay 1.5.1 or later. Push the Dockerfile's image, make a persistent
# volume claim named rap-exp-runs, and then:  kubectl apply -f deploy/rayjob.yaml
apiVersion: ray.io/v1
kind: RayJob
metadata:
  name: rap-exp
spec:
  # engine.max_workers is maxReplicas times a worker's cores.
  entrypoint: >-
    rap-exp run -m experiment=coit_konak engine.address=auto engine.max_workers=128
    runs_dir=/runs tracking=none
  shutdownAfterJobFinishes: true
  backoffLimit: 3  # a new attempt does only the missing runs
  rayClusterSpec:
    rayVersion: "2.61.0"
    enableInTreeAutoscaling: true
    authOptions:
      mode: token
    headGroupSpec:
      rayStartParams:
        num-cpus: "0"  # the head's core is the driver's
      template:
        spec:
          securityContext:
            fsGroup: 1000
          containers:
            - name: head
              image: rap-exp:0.1.0
              resources:
                limits: {cpu: "2", memory: 4Gi}
              volumeMounts:
                - {name: runs, mountPath: /runs}
          volumes:
            - name: runs
              persistentVolumeClaim: {claimName: rap-exp-runs}
    workerGroupSpecs:
      - groupName: workers  # they need no volume, and may be pre-empted
        replicas: 0  # a RayJob starts only once all of these are ready
        minReplicas: 0
        maxReplicas: 16
        rayStartParams: {}
        template:
          spec:
            containers:
              - name: worker
                image: rap-exp:0.1.0
                resources:
                  limits: {cpu: "8", memory: 12Gi}
