/* The platform's devices. Each is registered on first use, unseen, as though that had happened at boot. */
#include "services.h"

#include "drivers/base/power/power.h"

struct known_device {
	struct device dev;
	struct known_device *next;
	char name[32];
};

static struct known_device *known_devices;
static DEFINE_PER_CPU(struct device *, cpu_device);

static void set_latency_tolerance(struct device *dev, s32 value)
{
	see_listed_integer("toleranceSet", value);
}

static const struct json *description_of(const char *name)
{
	json_for_each(description, json_get(platform_json, "devices")) {
		if (!strcmp(json_text(description, "name"), name))
			return description;
	}
	return NULL;
}

/* A device that the platform does not describe is a CPU. */
static void add_device(struct device *dev, const struct json *description)
{
	int pending_failure = fail_allocation(0);

	see_nothing(true);
	if (json_get(description, "parent"))
		dev->parent = device_named(json_text(description, "parent"));
	if (json_integer(description, "latencyTolerance"))
		dev->power.set_latency_tolerance = set_latency_tolerance;
	dev->power.ignore_children = json_integer(description, "ignoreChildren");
	dev->registered = true;
	add_leak_root(&dev->power.qos, sizeof(dev->power.qos));
	WARN_ON(dpm_sysfs_add(dev));
	if (!description)
		dev_pm_qos_expose_latency_limit(dev, PM_QOS_RESUME_LATENCY_NO_CONSTRAINT);
	see_nothing(false);
	fail_allocation(pending_failure);
}

struct device *device_named(const char *name)
{
	struct known_device *known;

	for (known = known_devices; known; known = known->next) {
		if (!strcmp(known->name, name))
			return &known->dev;
	}
	known = scenario_memory(sizeof(*known));
	known->next = known_devices;
	known_devices = known;
	known->dev.name = memcpy(known->name, name, min(strlen(name), sizeof(known->name) - 1));
	add_device(&known->dev, description_of(name));
	return &known->dev;
}

struct device *get_cpu_device(unsigned int cpu)
{
	char name[16];

	if (cpu >= nr_cpu_ids)
		return NULL;
	if (!per_cpu(cpu_device, cpu)) {
		sprintf(name, "cpu%u", cpu);
		per_cpu(cpu_device, cpu) = device_named(name);
	}
	return per_cpu(cpu_device, cpu);
}
