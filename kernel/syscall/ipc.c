/* On the i386 the C library makes all of System V's calls through this one. */
#include "kernel/ipc/ipc.h"

#include "kernel/syscall/calls.h"
#include "lib/layout.h"
#include "mm/paging/user_copy.h"
#include <linux/ipc.h>

int sys_ipc(unsigned call, int first, uint32_t second, uint32_t third, vaddr_t pointer,
            vaddr_t timeout)
{
    uint32_t word;
    switch (call) {
    case SHMGET:
        return sys_shmget(first, second, (int)third);
    case SHMAT:
        word = sys_shmat(first, pointer, (int)second); /* No error is a page's address. */
        return page_offset(word) ? (int)word : copy_to_user(third, &word, sizeof word);
    case SHMDT:
        return sys_shmdt(pointer);
    case SHMCTL: /* IPC_64 asks for today's structures, and we have no others. */
        return second & IPC_64 ? sys_shmctl(first, (int)second & ~IPC_64, pointer) : -EINVAL;
    case SEMGET:
        return sys_semget(first, second, (int)third);
    case SEMOP:
    case SEMTIMEDOP:
        return semaphores_operate(first, pointer, second, call == SEMTIMEDOP ? timeout : 0);
    case SEMCTL:
        if (copy_from_user(&word, pointer, sizeof word))
            return -EFAULT;
        return third & IPC_64 ? sys_semctl(first, second, (int)third & ~IPC_64, word) : -EINVAL;
    default:
        return -ENOSYS;
    }
}
