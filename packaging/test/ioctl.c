/*
 * The half of the stand-in for a Pi's kernel that runs inside the node. It decodes the requests to
 * /dev/gpiochipN, /dev/spidevB.D and /dev/i2c-N with the kernel's own headers, so a caller that lays
 * out an argument wrongly fails as it would on a board. KernelModel, in the test's process, answers
 * them; its comment gives the lines that are exchanged.
 *
 * Build it as libc.so. Preloading it catches libgpiod, and putting it on jna.library.path catches
 * the callers that look ioctl up in "c" themselves.
 */
#define _GNU_SOURCE
#include <errno.h>
#include <linux/gpio.h>
#include <linux/i2c-dev.h>
#include <linux/i2c.h>
#include <linux/spi/spidev.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <sys/un.h>
#include <unistd.h>

#define MODEL_SOCKET "/mnt/test/kernel.socket"
#define MAX_TRANSFER_BYTES 4096 /* The default of spidev's bufsiz. */
#define MAX_TEXT_BYTES (2 * MAX_TRANSFER_BYTES + 64)
#define MAX_DESCRIPTORS 1024

/* The GPIO that each descriptor of a requested line stands for. */
static unsigned line_of[MAX_DESCRIPTORS];

#ifdef __arm__
/*
 * No kernel hands out the very top of a 32-bit address space, but QEMU does, once its search for
 * room has wrapped round. Java's compiler then takes a sum of pointers that overflows for a lack of
 * memory, and ends the process. This takes those addresses first, up to the page of kernel helpers.
 */
#define TOP_START 0xff000000u
#define TOP_END 0xffff0000u

__attribute__((constructor)) static void reserve_top(void) {
  int flags = MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE | MAP_FIXED;
  if (mmap((void *)TOP_START, TOP_END - TOP_START, PROT_NONE, flags, -1, 0) == MAP_FAILED) {
    perror("reserving the top of the address space");
    _exit(1);
  }
}
#endif

static int fail(int error) {
  errno = error;
  return -1;
}

/*
 * Sends the request in text and replaces it by the answer. With kept, the connection stays open and
 * becomes a line's descriptor: edges arrive on it, and closing it releases the line.
 */
static int ask(char *text, int *kept) {
  struct sockaddr_un model = {.sun_family = AF_UNIX, .sun_path = MODEL_SOCKET};
  int fd = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
  if (fd < 0) return -1;
  int error = EIO;
  if (fd < MAX_DESCRIPTORS && connect(fd, (struct sockaddr *)&model, sizeof model) == 0 &&
      send(fd, text, strlen(text) + 1, MSG_NOSIGNAL) > 0) {
    /* The exact length, since an edge may follow at once. */
    struct { int32_t error, length; } head;
    if (recv(fd, &head, sizeof head, MSG_WAITALL) == sizeof head && head.length <= MAX_TRANSFER_BYTES &&
        (head.length == 0 || recv(fd, text, head.length, MSG_WAITALL) == head.length)) {
      text[head.length] = 0;
      error = head.error;
    }
  }
  if (error == 0 && kept) {
    *kept = fd;
  } else {
    close(fd);
  }
  return error == 0 ? 0 : fail(error);
}

static int request_line(char *text, unsigned line, int *fd) {
  if (ask(text, fd) < 0) return -1;
  line_of[*fd] = line;
  return 0;
}

static int gpiochip(const char *device, unsigned request, void *argument, char *text) {
  switch (request) {
  case GPIO_GET_CHIPINFO_IOCTL: {
    struct gpiochip_info *info = argument;
    sprintf(text, "chip %s", device);
    if (ask(text, NULL) < 0) return -1;
    snprintf(info->name, sizeof info->name, "%.31s", device);
    return sscanf(text, "%31s %u", info->label, &info->lines) == 2 ? 0 : fail(EIO);
  }
  case GPIO_GET_LINEINFO_IOCTL: {
    struct gpioline_info *info = argument;
    sprintf(text, "line %s %u", device, info->line_offset);
    if (ask(text, NULL) < 0) return -1;
    info->flags = (text[0] ? GPIOLINE_FLAG_KERNEL : 0) | (text[1] ? GPIOLINE_FLAG_IS_OUT : 0);
    info->name[0] = info->consumer[0] = 0;
    return 0;
  }
  case GPIO_GET_LINEHANDLE_IOCTL: {
    struct gpiohandle_request *handle = argument;
    if (handle->lines != 1 || !(handle->flags & GPIOHANDLE_REQUEST_OUTPUT)) return fail(EINVAL);
    sprintf(text, "output %s %u %u", device, handle->lineoffsets[0], handle->default_values[0]);
    return request_line(text, handle->lineoffsets[0], &handle->fd);
  }
  case GPIO_GET_LINEEVENT_IOCTL: {
    struct gpioevent_request *event = argument;
    if (!(event->eventflags & GPIOEVENT_REQUEST_RISING_EDGE)) return fail(EINVAL);
    const char *pull = event->handleflags & GPIOHANDLE_REQUEST_BIAS_PULL_UP     ? "UP"
                       : event->handleflags & GPIOHANDLE_REQUEST_BIAS_PULL_DOWN ? "DOWN"
                                                                                : "NONE";
    sprintf(text, "input %s %u %s", device, event->lineoffset, pull);
    return request_line(text, event->lineoffset, &event->fd);
  }
  default:
    return fail(EINVAL);
  }
}

static int line(int fd, unsigned request, struct gpiohandle_data *data, char *text) {
  if (fd < 0 || fd >= MAX_DESCRIPTORS) return fail(EBADF);
  if (request == GPIOHANDLE_SET_LINE_VALUES_IOCTL) {
    sprintf(text, "set %u %u", line_of[fd], data->values[0]);
    return ask(text, NULL);
  }
  sprintf(text, "get %u", line_of[fd]);
  if (ask(text, NULL) < 0) return -1;
  data->values[0] = text[0];
  return 0;
}

static int spidev(const char *device, unsigned request, void *argument, char *text) {
  switch (request) {
  case SPI_IOC_MESSAGE(1): {
    const struct spi_ioc_transfer *transfer = argument;
    if (transfer->len > MAX_TRANSFER_BYTES) return fail(EMSGSIZE);
    /* A 64-bit kernel under a 32-bit system takes all 64 bits of an address. */
    if (transfer->tx_buf != (uintptr_t)transfer->tx_buf || transfer->rx_buf != (uintptr_t)transfer->rx_buf) {
      return fail(EFAULT);
    }
    const uint8_t *sent = (const uint8_t *)(uintptr_t)transfer->tx_buf;
    char *end = text + sprintf(text, "spi %s ", device);
    for (unsigned i = 0; i < transfer->len; i++) end += sprintf(end, "%02x", sent ? sent[i] : 0);
    if (ask(text, NULL) < 0) return -1;
    if (transfer->rx_buf) memcpy((void *)(uintptr_t)transfer->rx_buf, text, transfer->len);
    return transfer->len;
  }
  case SPI_IOC_WR_MODE:
  case SPI_IOC_WR_MODE32:
  case SPI_IOC_WR_LSB_FIRST:
    /* The chips take only mode 0, with the most significant bit first. */
    return *(uint8_t *)argument == 0 ? 0 : fail(EINVAL);
  case SPI_IOC_WR_BITS_PER_WORD:
    return *(uint8_t *)argument == 8 ? 0 : fail(EINVAL);
  case SPI_IOC_WR_MAX_SPEED_HZ:
    return 0;
  case SPI_IOC_RD_MODE:
  case SPI_IOC_RD_MODE32:
  case SPI_IOC_RD_LSB_FIRST:
  case SPI_IOC_RD_BITS_PER_WORD:
  case SPI_IOC_RD_MAX_SPEED_HZ:
    memset(argument, 0, _IOC_SIZE(request));
    return 0;
  default:
    return fail(ENOTTY);
  }
}

/* Only the reading of registers is an ioctl. What is written to the device is lost. */
static int i2c(const char *device, unsigned request, void *argument, char *text) {
  if (request == I2C_SLAVE) return 0;
  if (request != I2C_RDWR) return fail(ENOTTY);
  const struct i2c_rdwr_ioctl_data *data = argument;
  if (data->nmsgs != 2) return fail(EINVAL);
  const struct i2c_msg *select = &data->msgs[0], *read = &data->msgs[1];
  if (select->flags != 0 || select->len != 1 || read->flags != I2C_M_RD || read->addr != select->addr) {
    return fail(EINVAL);
  }
  sprintf(text, "i2c %s %u %u %u", device, read->addr, select->buf[0], read->len);
  if (ask(text, NULL) < 0) return -1;
  memcpy(read->buf, text, read->len);
  return data->nmsgs;
}

int ioctl(int fd, unsigned long wide_request, ...) {
  va_list rest;
  va_start(rest, wide_request);
  void *argument = va_arg(rest, void *);
  va_end(rest);
  unsigned request = wide_request; /* As the kernel does. */
  char text[MAX_TEXT_BYTES], link[32], path[32] = "";

  if (request == GPIOHANDLE_GET_LINE_VALUES_IOCTL || request == GPIOHANDLE_SET_LINE_VALUES_IOCTL) {
    return line(fd, request, argument, text);
  }
  sprintf(link, "/proc/self/fd/%d", fd);
  if (readlink(link, path, sizeof path - 1) > 0) {
    const char *device = path + strlen("/dev/");
    if (strstr(path, "/dev/gpiochip") == path) return gpiochip(device, request, argument, text);
    if (strstr(path, "/dev/spidev") == path) return spidev(device, request, argument, text);
    if (strstr(path, "/dev/i2c-") == path) return i2c(device, request, argument, text);
  }
  return syscall(SYS_ioctl, fd, wide_request, argument);
}
