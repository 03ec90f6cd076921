"""Writes a library with a face's symbols and no code, which is only ever linked to."""


def source(symbols: str) -> str:
    """`symbols` is the output of nm -P. Variables keep their sizes, since executables copy them.
    They are in .bss, so that a program keeps its own common blocks, which an MPI may lack.
    """
    lines = []
    for name, kind, *place in map(str.split, symbols.splitlines()):
        if "mpi" not in name.lower():
            continue
        if kind in "TW":
            lines += [f".text; .globl {name}; .type {name}, %function; {name}: nop"]
        else:
            lines += [f".bss; .balign 16; .globl {name}; .type {name}, %object",
                      f".size {name}, 0x{place[1]}; {name}: .zero 0x{place[1]}"]
    return "".join(f'__asm__("{line}");\n' for line in [*lines, ".text"])
