/* Probing Qualcomm's power controllers, and idling and changing voltage through them. */
#include "../services/spm-board.h"

#include <linux/cpuidle.h>
#include <soc/qcom/spm.h>

extern const struct spm_initcall __start_spm_initcall_table[], __stop_spm_initcall_table[];

static bool *is_reported;

static int run_initcall(const char *folder)
{
	for (const struct spm_initcall *call = __start_spm_initcall_table; call < __stop_spm_initcall_table; call++) {
		if (!strncmp(call->file, folder, strlen(folder)))
			return call->run();
	}
	fault("crash", "there is no initcall in %s", folder);
}

static void boot(const char *name, const struct json *platform)
{
	build_board(platform);
	is_reported = scenario_memory(nr_cpu_ids * sizeof(*is_reported));
	WARN_ON(run_initcall("drivers/soc/"));
}

SUITE(spm, "spm", boot);

/* The SAW that the step names, if it names one. */
static struct saw *begin(const struct json *step)
{
	board.step = step;
	board.writes_to_lose = json_integer(step, "lostWrites");
	board.stale_polls = json_integer(step, "stalePolls");
	board.errors = board.references = 0;
	current_cpu = json_integer(step, "cpu");
	return &board.saws[json_integer(step, "saw")];
}

static void end(int result)
{
	see_integer("ret", result);
	if (board.errors)
		see_integer("errorsLogged", board.errors);
	if (board.references > 0)
		see_flag("leaked", true);
	WARN_ON(board.references < 0);
}

static void see_new_idle_devices(void)
{
	unsigned int cpu;

	for_each_possible_cpu(cpu) {
		struct cpuidle_driver *drv = cpuidle_get_cpu_driver(per_cpu(cpuidle_devices, cpu));

		if (!drv || is_reported[cpu])
			continue;
		is_reported[cpu] = true;
		see_listed_record("registered", { "cpu", cpu }, { "states", drv->state_count },
				  { "wfiLatencyUs", drv->states[0].exit_latency },
				  { "wfiResidencyUs", drv->states[0].target_residency });
	}
}

STEP(saw_write)
{
	begin(step)->registers[json_integer(step, "offset") / sizeof(u32)] = json_integer(step, "value");
}

STEP(spm_dev_probe)
{
	end(bind_device(board.saw_driver, begin(step)->node.device));
}

STEP(spm_set_low_power_mode)
{
	static const char *const names[] = {
		[PM_SLEEP_MODE_STBY] = "standby", [PM_SLEEP_MODE_RET] = "retention",
		[PM_SLEEP_MODE_SPC] = "standalone-collapse", [PM_SLEEP_MODE_PC] = "collapse",
	};
	void *data = begin(step)->device.dev.driver_data;
	enum pm_sleep_mode mode = 0;

	while (strcmp(names[mode], json_text(step, "mode")))
		mode++;
	if (data)
		spm_set_low_power_mode(data, mode);
	end(data ? 0 : -ENODEV);
}

STEP(qcom_spm_cpuidle_init)
{
	begin(step);
	end(run_initcall("drivers/cpuidle/"));
	see_new_idle_devices();
}

STEP(spm_cpuidle_drv_probe)
{
	begin(step);
	end(bind_device(board.idle_driver, board.idle_device));
	see_new_idle_devices();
}

STEP(spm_enter_idle_state)
{
	int state = json_integer(step, "state");
	struct cpuidle_driver *drv;

	begin(step);
	drv = cpuidle_get_cpu_driver(cpuidle_get_device());
	if (!drv || state >= drv->state_count)
		return end(drv ? -EINVAL : -ENODEV);
	local_irq_disable();
	end(drv->states[state].enter(cpuidle_get_device(), drv, state));
	local_irq_enable();
}

STEP(cpu_do_idle)
{
	cpu_do_idle();
}

STEP(spm_set_voltage_sel)
{
	struct regulator_dev *regulator = begin(step)->regulator;
	unsigned int selector = json_integer(step, "selector");

	if (!regulator || selector >= regulator->desc->n_voltages)
		return end(regulator ? -EINVAL : -ENODEV);
	end(regulator->desc->ops->set_voltage_sel(regulator, selector));
}

STEP(spm_get_voltage_sel)
{
	struct regulator_dev *regulator = begin(step)->regulator;

	end(regulator ? regulator->desc->ops->get_voltage_sel(regulator) : -ENODEV);
}
