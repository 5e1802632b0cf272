/* Boots the stand-in kernel, and checks that each step leaves it in order. */
#include "services.h"

#define DEFAULT_HZ 250
#define HANDLES_PER_PAGE 256

extern const struct suite __start_suite_table[], __stop_suite_table[];
extern const struct initcall __start_initcall_table[], __stop_initcall_table[];
extern char __start_per_cpu_template[], __stop_per_cpu_template[];

const struct json *platform_json;
const struct cpumask *cpu_possible_mask;
unsigned int nr_cpu_ids, current_cpu;
long *per_cpu_offsets;
struct idle_world world;
int runtime_pm_references;

static bool warned, woke_idle_cpus;

void kernel_warn(void)
{
	warned = true;
}

void wake_up_all_idle_cpus(void)
{
	woke_idle_cpus = true;
}

void *handle_object(struct handles *handles, const struct json *number, size_t size)
{
	void ***page, **object;

	if (!number)
		return NULL;
	handles->pages = handles->pages ?: scenario_memory(HANDLES_PER_PAGE * sizeof(void *));
	page = &handles->pages[number->number / HANDLES_PER_PAGE];
	*page = *page ?: scenario_memory(HANDLES_PER_PAGE * sizeof(void *));
	object = &(*page)[number->number % HANDLES_PER_PAGE];
	return *object = *object ?: scenario_memory(size);
}

void run_initcalls(bool users)
{
	for (const struct initcall *call = __start_initcall_table; call < __stop_initcall_table; call++) {
		if (call->is_users == users)
			call->run();
	}
}

static void set_up_cpus(const struct json *platform)
{
	size_t size = __stop_per_cpu_template - __start_per_cpu_template;
	struct cpumask *possible = scenario_memory(sizeof(*possible));

	nr_cpu_ids = json_integer_or(platform, "cpus", 1);
	per_cpu_offsets = scenario_memory(nr_cpu_ids * sizeof(*per_cpu_offsets));
	for (unsigned int cpu = 0; cpu < nr_cpu_ids; cpu++) {
		char *copy = memcpy(scenario_memory(size), __start_per_cpu_template, size);

		per_cpu_offsets[cpu] = copy - __start_per_cpu_template;
		cpumask_set_cpu(cpu, possible);
	}
	cpu_possible_mask = possible;
	world.hz = json_integer_or(platform, "hz", DEFAULT_HZ);
	world.tick_ns = DIV_ROUND_CLOSEST(NSEC_PER_SEC, world.hz);
	world.nohz = !json_integer(platform, "periodicTick");
}

void machine_boot(const char *name, const struct json *platform)
{
	const struct suite *suite = __start_suite_table;

	while (suite < __stop_suite_table && strcmp(suite->name, name))
		suite++;
	platform_json = platform;
	see_nothing(true);
	set_up_cpus(platform);
	/* A user's governor goes first, so that it wins a name that the tree also uses. */
	run_initcalls(true);
	run_initcalls(false);
	if (suite == __stop_suite_table)
		boot_governor(name, platform);
	else if (suite->boot)
		suite->boot(name, platform);
	see_nothing(false);
	woke_idle_cpus = false;
}

void machine_describe(void)
{
	for (const struct suite *suite = __start_suite_table; suite < __stop_suite_table; suite++)
		see_listed_text("suites", "%s", suite->name);
	set_up_cpus(NULL);
	describe_governors();
}

void machine_begin_step(const struct json *step)
{
	fail_allocation(json_integer(step, "failAlloc"));
}

void machine_end_step(void)
{
	check_locks_are_free();
	WARN_ON(runtime_pm_references);
	if (warned)
		see_flag("warned", true);
	if (woke_idle_cpus)
		see_flag("wokeIdleCpus", true);
	warned = woke_idle_cpus = false;
	runtime_pm_references = 0;
}
