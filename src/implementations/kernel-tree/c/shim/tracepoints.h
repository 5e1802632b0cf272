/* The tracepoints of PM QoS and cpuidle become observations. */
void trace_update(const char *event, int action, int before, int after);
void trace_device_request(const char *event, const char *device, int type, int value);
void trace_cpu_idle_miss(unsigned int cpu, int state, bool below);

#define trace_request(event, value) see_listed_text("traced", "%s %d", event, value)
#define trace_pm_qos_add_request(value) trace_request("pm_qos_add_request", value)
#define trace_pm_qos_update_request(value) trace_request("pm_qos_update_request", value)
#define trace_pm_qos_remove_request(value) trace_request("pm_qos_remove_request", value)
#define trace_pm_qos_update_target(...) trace_update("pm_qos_update_target", __VA_ARGS__)
#define trace_pm_qos_update_flags(...) trace_update("pm_qos_update_flags", __VA_ARGS__)
#define trace_dev_pm_qos_add_request(...) trace_device_request("dev_pm_qos_add_request", __VA_ARGS__)
#define trace_dev_pm_qos_update_request(...) trace_device_request("dev_pm_qos_update_request", __VA_ARGS__)
#define trace_dev_pm_qos_remove_request(...) trace_device_request("dev_pm_qos_remove_request", __VA_ARGS__)
#define trace_guest_halt_poll_ns_grow IGNORED
#define trace_guest_halt_poll_ns_shrink IGNORED
#define trace_cpu_idle IGNORED
