/* The names that steps and tracepoints give to PM QoS's enumerations. */
#include "services.h"

static const char *const type_names[] = {
	[0] = "invalid",
	[DEV_PM_QOS_RESUME_LATENCY] = "resume_latency",
	[DEV_PM_QOS_LATENCY_TOLERANCE] = "latency_tolerance",
	[DEV_PM_QOS_MIN_FREQUENCY] = "min_frequency",
	[DEV_PM_QOS_MAX_FREQUENCY] = "max_frequency",
	[DEV_PM_QOS_FLAGS] = "flags",
};

static const char *const action_names[] = {
	[PM_QOS_ADD_REQ] = "ADD_REQ",
	[PM_QOS_UPDATE_REQ] = "UPDATE_REQ",
	[PM_QOS_REMOVE_REQ] = "REMOVE_REQ",
};

enum dev_pm_qos_req_type dev_qos_type_named(const char *name)
{
	for (unsigned int type = 0; type < ARRAY_SIZE(type_names); type++) {
		if (type_names[type] && !strcmp(type_names[type], name))
			return type;
	}
	return 0;
}

void trace_update(const char *event, int action, int before, int after)
{
	see_listed_text("traced", "%s %s %d %d", event, action_names[action], before, after);
}

void trace_device_request(const char *event, const char *device, int type, int value)
{
	see_listed_text("traced", "%s %s %s %d", event, device, type_names[type], value);
}
