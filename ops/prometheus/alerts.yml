groups:
  - name: ssdh-service
    rules:
      - alert: SsdhDaemonDown
        expr: up{job="ssdh"} == 0 or absent(up{job="ssdh"})
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: The daemon does not answer. Reports are queueing at the broker.

      - alert: SsdhBrokerLost
        # The second half catches a connection that is back at every scrape.
        expr: ssdh_broker_connected == 0 or increase(ssdh_broker_connections_total[10m]) > 10
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: The daemon has lost the broker, or keeps losing it.

      - alert: SsdhJournalFailing
        expr: ssdh_journal_writable == 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: The journal cannot be written. Check the disk; reports wait at the broker.

      - alert: SsdhReportsMayBeLost
        # A session is found lost as the daemon starts, before any scrape has seen the counter at 0.
        expr: >-
          increase(ssdh_broker_dropped_messages[15m]) > 0
          or increase(ssdh_broker_sessions_lost_total[15m]) > 0
          or (ssdh_broker_sessions_lost_total > 0
              and time() - ssdh_process_start_time_seconds < 900)
        labels: {severity: warning}
        annotations:
          summary: The broker dropped messages, or forgot the daemon's queue.

      - alert: SsdhRejectionsRising
        expr: sum without (reason) (rate(ssdh_rejections_total[10m])) > 1 / 60
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: Over one message a minute is rejected. The rejected topic says why.

      - alert: SsdhLateReports
        expr: increase(ssdh_reports_total{outcome="late"}[15m]) > 0
        labels: {severity: warning}
        annotations:
          summary: Reports are coming for a closed outbreak. They count only if it is reopened.

      - alert: SsdhReloadFailed
        expr: ssdh_config_last_reload_successful == 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: A reload failed, and the next start would too. Run ssdh check-config.

      - alert: SsdhDetectionFailing
        expr: increase(ssdh_detection_failures_total[15m]) > 0
        labels: {severity: warning}
        annotations:
          summary: An estimate could not be made, so an outbreak's is out of date. See the log.

      - alert: SsdhSensorsDown
        expr: ssdh_sensors_down > 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "Sensors down: {{ $value }}."

  - name: ssdh-outbreaks
    rules:
      - alert: SsdhNewOutbreak
        expr: time() - ssdh_outbreak_opened_timestamp_seconds < 900
        labels: {severity: info}
        annotations:
          summary: "Outbreak {{ $labels.outbreak }} has begun."

      - alert: SsdhSourceIdentified
        # A detector without probabilities has identified it when one candidate is left.
        expr: >-
          ssdh_outbreak_score{rank="1"} and ignoring (rank, node) (
            (ssdh_outbreak_leader_probability >= 0.9 unless ssdh_outbreak_single_source == 0)
            or (ssdh_outbreak_candidates == 1 unless ssdh_outbreak_leader_probability)
          )
        for: 1m
        labels: {severity: info}
        annotations:
          summary: "Outbreak {{ $labels.outbreak }} has a likely source."

      - alert: SsdhNoSingleSource
        expr: ssdh_outbreak_single_source == 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "The reports of outbreak {{ $labels.outbreak }} fit no single source."
