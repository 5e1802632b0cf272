/* Speaks the protocol for the kernel code that is linked in, and survives that code's crashes and loops. */
#include <setjmp.h>
#include <signal.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/time.h>
#include <unistd.h>

#include "private.h"

/* CPU time, so that a busy machine cannot make a step look stuck. */
#define WATCHDOG_PERIOD_US 10000
#define PERIODS_TO_HANG 25
#define SIGNAL_STACK_BYTES (256 << 10)
#define READ_BYTES (256 << 10)
#define FLUSH_BYTES (64 << 10)

extern const struct step_handler __start_step_table[], __stop_step_table[];
/* Present in a build for gcov. The reset would wipe its counters. */
void __gcov_dump(void) __attribute__((weak));

static struct {
	struct members fields, observations, fault;
} *answer;

static sigjmp_buf scenario_end;
static const char *fault_kind;
static char fault_message[256];
static volatile sig_atomic_t in_kernel, periods_in_step;

void fault(const char *kind, const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	vsnprintf(fault_message, sizeof(fault_message), format, arguments);
	va_end(arguments);
	if (!in_kernel) {
		fprintf(stderr, "%s\n", fault_message);
		_exit(1);
	}
	in_kernel = false;
	fault_kind = kind;
	siglongjmp(scenario_end, 1);
}

static void on_signal(int number, siginfo_t *info, void *context)
{
	if (number == SIGVTALRM) {
		if (in_kernel && ++periods_in_step >= PERIODS_TO_HANG)
			fault("hang", "soft lockup: the step does not return");
		return;
	}
	if (number == SIGSEGV || number == SIGBUS) {
		bool is_null = info->si_code != SI_KERNEL && (size_t)info->si_addr < 4096;

		fault("crash", is_null ? "NULL pointer dereference" : "bad memory access");
	}
	fault("crash", number == SIGABRT ? "abort" : "an index out of bounds, or a division by zero");
}

static void catch_signals(void)
{
	static const int signals[] = { SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGTRAP, SIGABRT, SIGVTALRM };
	/* A stack of its own, since runaway recursion uses up the first. */
	stack_t stack = { .ss_sp = malloc(SIGNAL_STACK_BYTES), .ss_size = SIGNAL_STACK_BYTES };
	struct sigaction action = { .sa_sigaction = on_signal, .sa_flags = SA_SIGINFO | SA_ONSTACK | SA_NODEFER | SA_RESTART };
	struct itimerval period = { { 0, WATCHDOG_PERIOD_US }, { 0, WATCHDOG_PERIOD_US } };

	sigaltstack(&stack, NULL);
	for (size_t at = 0; at < sizeof(signals) / sizeof(*signals); at++)
		sigaction(signals[at], &action, NULL);
	setitimer(ITIMER_VIRTUAL, &period, NULL);
}

static const struct step_handler *handler_of(const struct json *call)
{
	for (const struct step_handler *handler = __start_step_table; handler < __stop_step_table; handler++) {
		if (handler->call_length == call->number && !memcmp(handler->call, call->text, call->number))
			return handler;
	}
	fault("crash", "this build does not support %s", call->text);
}

static void run_steps(const struct json *request)
{
	in_kernel = true;
	machine_boot(json_text(request, "suite"), json_get(request, "platform"));
	json_for_each(step, json_get(request, "steps")) {
		periods_in_step = 0;
		machine_begin_step(step);
		handler_of(json_get(step, "call"))->run(step);
		machine_end_step();
		pack_members(&answer->observations, NULL, JSON_OBJECT, seen_fields());
	}
	in_kernel = false;
}

static void answer_run(const struct json *request)
{
	if (!sigsetjmp(scenario_end, 0))
		run_steps(request);
	pack_number(&answer->fields, "id", JSON_NUMBER, json_integer(request, "id"));
	pack_members(&answer->fields, "observations", JSON_ARRAY, &answer->observations);
	if (fault_kind) {
		forget_members(seen_fields());
		pack_text(&answer->fault, "kind", fault_kind, strlen(fault_kind));
		pack_text(&answer->fault, "message", fault_message, strlen(fault_message));
		pack_members(&answer->fields, "fault", JSON_OBJECT, &answer->fault);
	}
	output_message(&answer->fields);
	if (fault_kind)
		output_flush();
}

static void answer_hello(void)
{
	see_text("type", "hello", strlen("hello"));
	see_integer("protocol", 1);
	for (const struct step_handler *handler = __start_step_table; handler < __stop_step_table; handler++)
		see_listed_text("calls", "%s", handler->call);
	machine_describe();
	output_message(seen_fields());
}

static void serve(const struct frame *frame)
{
	const struct json *request = request_unpack(frame);

	if (!strcmp(json_text(request, "type"), "hello"))
		answer_hello();
	else
		answer_run(request);
	if (__gcov_dump)
		__gcov_dump();
	memory_reset();
	if (output_pending() > FLUSH_BYTES)
		output_flush();
}

/* Returns how many bytes the whole frames among these took. */
static size_t serve_whole_frames(const char *bytes, size_t length)
{
	size_t done = 0;

	while (length - done >= sizeof(struct frame)) {
		const struct frame *frame = (const struct frame *)(bytes + done);

		if (length - done < frame_bytes(frame))
			break;
		serve(frame);
		done += frame_bytes(frame);
	}
	return done;
}

int main(void)
{
	size_t capacity = 0, length = 0;
	char *input = NULL;

	answer = calloc(1, sizeof(*answer));
	request_init();
	seen_init();
	output_init();
	memory_init();
	catch_signals();
	for (;;) {
		ssize_t count;
		size_t done;

		if (capacity - length < READ_BYTES)
			input = realloc(input, capacity = 2 * capacity + READ_BYTES);
		count = read(STDIN_FILENO, input + length, READ_BYTES);
		if (count <= 0)
			return 0;
		length += count;
		done = serve_whole_frames(input, length);
		length -= done;
		if (done)
			memmove(input, input + done, length);
		output_flush();
	}
}
