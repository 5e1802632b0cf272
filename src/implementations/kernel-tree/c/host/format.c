/* The few conversions that observations use. vsnprintf() would take longer than the kernel code does. */
#include <stdlib.h>

#include "private.h"

static char *put_text(char *at, const char *end, const char *text)
{
	while (*text && at < end)
		*at++ = *text++;
	return at;
}

static inline char *put_number(char *at, const char *end, unsigned int number, unsigned int base, int width)
{
	char digits[16], *first = digits + sizeof(digits) - 1;

	*first = '\0';
	do {
		*--first = "0123456789abcdef"[number % base];
		number /= base;
	} while (--width > 0 || number);
	return put_text(at, end, first);
}

size_t format_text(char *into, size_t size, const char *format, va_list arguments)
{
	char *at = into, *end = into + size;

	for (; *format && at < end; format++) {
		int width = 0, number;

		if (*format != '%') {
			*at++ = *format;
			continue;
		}
		if (*++format == '0') {
			width = format[1] - '0';
			format += 2;
		}
		switch (*format) {
		case 's':
			at = put_text(at, end, va_arg(arguments, const char *) ?: "(null)");
			break;
		case 'd':
			if ((number = va_arg(arguments, int)) < 0)
				*at++ = '-';
			at = put_number(at, end, number < 0 ? -(unsigned int)number : number, 10, width);
			break;
		case 'u':
			at = put_number(at, end, va_arg(arguments, unsigned int), 10, width);
			break;
		case 'x':
			at = put_number(at, end, va_arg(arguments, unsigned int), 16, width);
			break;
		default:
			abort();
		}
	}
	return at - into;
}
