# The daemon listens on loopback, so this Prometheus runs on the same machine.
global:
  scrape_interval: 15s
  evaluation_interval: 15s

rule_files:
  - alerts.yml

scrape_configs:
  - job_name: ssdh
    static_configs:
      - targets: ["127.0.0.1:9464"]
