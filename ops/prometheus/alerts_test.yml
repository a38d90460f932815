# promtool test rules alerts_test.yml
rule_files: [alerts.yml]
evaluation_interval: 1m

tests:
  - name: a restart is quiet, an outage is not
    interval: 1m
    input_series:
      - {series: 'up{job="ssdh"}', values: 1 0 1 1 0x5}
    alert_rule_test:
      - {alertname: SsdhDaemonDown, eval_time: 2m}
      - alertname: SsdhDaemonDown
        eval_time: 7m
        exp_alerts:
          - exp_labels: {severity: critical, job: ssdh}
            exp_annotations:
              summary: "The daemon does not answer. Reports are queueing at the broker."

  - name: the target is missing altogether
    interval: 1m
    input_series:
      - {series: 'up{job="other"}', values: 1x5}
    alert_rule_test:
      - alertname: SsdhDaemonDown
        eval_time: 4m
        exp_alerts:
          - exp_labels: {severity: critical, job: ssdh}
            exp_annotations:
              summary: "The daemon does not answer. Reports are queueing at the broker."

  - name: the broker is lost, or the connection flaps
    interval: 1m
    input_series:
      - {series: 'ssdh_broker_connected{instance="a"}', values: 1 0 1 0x9}
      - {series: 'ssdh_broker_connections_total{instance="b"}', values: 1+5x12}
      - {series: 'ssdh_broker_connections_total{instance="c"}', values: 1 2x11}
    alert_rule_test:
      - {alertname: SsdhBrokerLost, eval_time: 2m}
      - alertname: SsdhBrokerLost
        eval_time: 10m
        exp_alerts:
          - exp_labels: {severity: critical, instance: a}
            exp_annotations:
              summary: "The daemon has lost the broker, or keeps losing it."
          - exp_labels: {severity: critical, instance: b}
            exp_annotations:
              summary: "The daemon has lost the broker, or keeps losing it."

  - name: the disk fails
    interval: 1m
    input_series:
      - {series: 'ssdh_journal_writable', values: 1 1 0x3}
    alert_rule_test:
      - {alertname: SsdhJournalFailing, eval_time: 1m}
      - alertname: SsdhJournalFailing
        eval_time: 4m
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations:
              summary: "The journal cannot be written. Check the disk; reports wait at the broker."

  - name: the broker loses messages
    interval: 1m
    input_series:
      - {series: 'ssdh_broker_dropped_messages{instance="a"}', values: 7x3 9x30}
      - {series: 'ssdh_broker_sessions_lost_total{instance="b"}', values: 1x34}
      - {series: 'ssdh_process_start_time_seconds{instance="b"}', values: 0x34}
    alert_rule_test:
      - alertname: SsdhReportsMayBeLost
        eval_time: 5m
        exp_alerts:
          - exp_labels: {severity: warning, instance: a}
            exp_annotations:
              summary: "The broker dropped messages, or forgot the daemon's queue."
          - exp_labels: {severity: warning, instance: b}
            exp_annotations:
              summary: "The broker dropped messages, or forgot the daemon's queue."
      - {alertname: SsdhReportsMayBeLost, eval_time: 30m}

  - name: a few rejections are quiet, a stream is not
    interval: 1m
    input_series:
      - {series: 'ssdh_rejections_total{reason="not_json"}', values: 0 3x19 3+5x20}
    alert_rule_test:
      - {alertname: SsdhRejectionsRising, eval_time: 19m}
      - alertname: SsdhRejectionsRising
        eval_time: 40m
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations:
              summary: "Over one message a minute is rejected. The rejected topic says why."

  - name: late reports come
    interval: 1m
    input_series:
      - {series: 'ssdh_reports_total{outcome="late"}', values: 0x3 1x3}
      - {series: 'ssdh_reports_total{outcome="accepted"}', values: 0+9x7}
    alert_rule_test:
      - {alertname: SsdhLateReports, eval_time: 3m}
      - alertname: SsdhLateReports
        eval_time: 5m
        exp_alerts:
          - exp_labels: {severity: warning, outcome: late}
            exp_annotations:
              summary: "Reports are coming for a closed outbreak. They count only if it is reopened."

  - name: a reload fails
    interval: 1m
    input_series:
      - {series: 'ssdh_config_last_reload_successful', values: 1 0x9}
    alert_rule_test:
      - {alertname: SsdhReloadFailed, eval_time: 2m}
      - alertname: SsdhReloadFailed
        eval_time: 8m
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations:
              summary: "A reload failed, and the next start would too. Run ssdh check-config."

  - name: detection fails
    interval: 1m
    input_series:
      - {series: 'ssdh_detection_failures_total', values: 0 0 1 1}
    alert_rule_test:
      - {alertname: SsdhDetectionFailing, eval_time: 1m}
      - alertname: SsdhDetectionFailing
        eval_time: 3m
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations:
              summary: "An estimate could not be made, so an outbreak's is out of date. See the log."

  - name: sensors stay down
    interval: 1m
    input_series:
      - {series: 'ssdh_sensors_down', values: 1 0 2x9}
    alert_rule_test:
      - {alertname: SsdhSensorsDown, eval_time: 5m}
      - alertname: SsdhSensorsDown
        eval_time: 9m
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations:
              summary: "Sensors down: 2."

  - name: an outbreak is new for a quarter of an hour
    interval: 1m
    input_series:
      - {series: 'ssdh_outbreak_opened_timestamp_seconds{outbreak="a"}', values: _ 60x30}
    alert_rule_test:
      - alertname: SsdhNewOutbreak
        eval_time: 2m
        exp_alerts:
          - exp_labels: {severity: info, outbreak: a}
            exp_annotations:
              summary: "Outbreak a has begun."
      - {alertname: SsdhNewOutbreak, eval_time: 20m}

  - name: a source is identified by probability, or else by being the only candidate
    interval: 1m
    input_series:
      - {series: 'ssdh_outbreak_score{outbreak="sure",rank="1",node="ana"}', values: 1x9}
      - {series: 'ssdh_outbreak_score{outbreak="unsure",rank="1",node="ana"}', values: 1x9}
      - {series: 'ssdh_outbreak_score{outbreak="only",rank="1",node="ana"}', values: 1x9}
      - {series: 'ssdh_outbreak_score{outbreak="misfit",rank="1",node="ana"}', values: 1x9}
      - {series: 'ssdh_outbreak_score{outbreak="sure",rank="2",node="ben"}', values: 0x9}
      - {series: 'ssdh_outbreak_leader_probability{outbreak="sure"}', values: 0.5 0.5 0.95x7}
      - {series: 'ssdh_outbreak_leader_probability{outbreak="unsure"}', values: 0.6x9}
      - {series: 'ssdh_outbreak_candidates{outbreak="unsure"}', values: 1x9}
      - {series: 'ssdh_outbreak_candidates{outbreak="only"}', values: 4 4 1x7}
      - {series: 'ssdh_outbreak_leader_probability{outbreak="misfit"}', values: 0.99x9}
      - {series: 'ssdh_outbreak_single_source{outbreak="misfit"}', values: 0x9}
      - {series: 'ssdh_outbreak_single_source{outbreak="sure"}', values: 1x9}
    alert_rule_test:
      - {alertname: SsdhSourceIdentified, eval_time: 1m}
      - alertname: SsdhSourceIdentified
        eval_time: 5m
        exp_alerts:
          - exp_labels: {severity: info, outbreak: sure, rank: "1", node: ana}
            exp_annotations:
              summary: "Outbreak sure has a likely source."
          - exp_labels: {severity: info, outbreak: only, rank: "1", node: ana}
            exp_annotations:
              summary: "Outbreak only has a likely source."
      - {alertname: SsdhNoSingleSource, eval_time: 2m}
      - alertname: SsdhNoSingleSource
        eval_time: 7m
        exp_alerts:
          - exp_labels: {severity: warning, outbreak: misfit}
            exp_annotations:
              summary: "The reports of outbreak misfit fit no single source."
