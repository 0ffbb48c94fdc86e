# docker compose -f docker/compose.yaml up --build --exit-code-from example
# A master and two workers parse the example corpus into the volume `data`. No port is published.
x-node: &node
  image: chunkparse
  build: { context: .., dockerfile: docker/Dockerfile }
  volumes: [data:/data]

services:
  master:
    <<: *node
    command: [master, master]
  worker:
    <<: *node
    command: [worker, "spark://master:7077", --cores, "1", --memory, 1g]
    depends_on: [master]
    deploy: { replicas: 2 }
  example:
    <<: *node
    command: [example, "spark://master:7077", /data/parsed]
    depends_on: [worker]

volumes:
  data:
