/* MMIO that records its writes, a PMIC that takes its time, and a CPU that sleeps. */
#include "spm-board.h"

/* On SAW2 v1.1 the second status register follows the voltage control register. */
#define STATUS_WORD (0x10 / sizeof(u32))
#define VOLTAGE_WORD (0x14 / sizeof(u32))

static bool powered_down;

static struct saw *saw_at(const void *address, size_t *word)
{
	size_t index = ((unsigned long)address - (unsigned long)board.saws) / sizeof(struct saw);
	size_t offset = (unsigned long)address - (unsigned long)board.saws[index].registers;

	if (index >= board.saw_count || offset >= SAW_BYTES || offset % sizeof(u32))
		fault("crash", "an MMIO access that is unaligned, or outside every SAW");
	*word = offset / sizeof(u32);
	return &board.saws[index];
}

u32 readl_relaxed(const void *address)
{
	size_t word;
	struct saw *saw = saw_at(address, &word);

	if (word == STATUS_WORD && board.stale_polls-- <= 0)
		saw->registers[word] = (u8)saw->registers[VOLTAGE_WORD];
	return saw->registers[word];
}

void writel_relaxed(u32 value, void *address)
{
	size_t word;
	struct saw *saw = saw_at(address, &word);
	bool is_lost = board.writes_to_lose-- > 0;

	see_io("%s saw%d 0x%03x 0x%08x", is_lost ? "lost" : "write", saw->index, (u32)(word * sizeof(u32)), value);
	if (!is_lost)
		saw->registers[word] = value;
}

void __iowrite32_copy(void *to, const void *from, size_t words)
{
	for (size_t at = 0; at < words; at++)
		writel_relaxed(((const u32 *)from)[at], (u32 *)to + at);
}

int smp_call_function_single(int cpu, smp_call_func_t function, void *argument, bool wait)
{
	see_io("%s cpu%d", wait ? "call" : "queue", cpu);
	function(argument);
	return 0;
}

static bool scm_is(const char *condition)
{
	return json_get(board.step, "scm") && !strcmp(json_text(board.step, "scm"), condition);
}

bool qcom_scm_is_available(void)
{
	return !scm_is("absent");
}

void cpu_resume_arm(void)
{
}

int qcom_scm_set_warm_boot_addr(void *entry)
{
	WARN_ON(entry != cpu_resume_arm);
	see_io("set-warm-boot");
	return scm_is("refuses") ? -EIO : 0;
}

void qcom_scm_cpu_power_down(u32 flags)
{
	see_io("power-down l2-%s", flags == QCOM_SCM_CPU_PWR_DOWN_L2_ON ? "on" : "off");
	powered_down = !json_integer(board.step, "aborted");
}

/* A CPU that powered down comes back by the warm boot path, so what its finisher returns is never seen. */
int cpu_suspend(unsigned long argument, int (*finish)(unsigned long argument))
{
	int result;

	powered_down = false;
	result = finish(argument);
	return powered_down ? 0 : result ?: 1;
}

void cpu_do_idle(void)
{
	see_io("wfi");
}

int cpu_pm_enter(void)
{
	see_io("cpu-pm-enter");
	return json_integer(board.step, "vetoed") ? -EBUSY : 0;
}

int cpu_pm_exit(void)
{
	see_io("cpu-pm-exit");
	return 0;
}
