"""A graph as a C function, written by emx-onnx-cgen, with its intermediate arrays in a shared workspace.

The generator gives each intermediate array memory of its own, on the stack or on the heap. That is many
times what a step needs, so this module rewrites their declarations. The kernels stay as they are.
"""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass

import onnx
from emx_onnx_cgen.compiler import Compiler, CompilerOptions
from emx_onnx_cgen.errors import CompilerError

from zoo.errors import UserError

SMALL_VALUES = 8  # an array of up to so many stays a local variable, which the compiler can keep in registers
DECLARATION = re.compile(r"    (\w+) (tmp\w+)((?:\[\d+\])+);")
CALL = re.compile(r"    (node\w+)\((.*)\);")
OPERATOR = re.compile(r" \* OpType: (\w+)\n.*?\bvoid (node\w+)\(", re.DOTALL)
VIEWS = {"Reshape", "Squeeze", "Unsqueeze", "Flatten", "Identity"}
ELEMENTWISE = {"Add", "Sub", "Mul", "Div", "Pow", "Min", "Max", "Relu", "Clip", "Sqrt", "Log", "Exp", "Where"}


@dataclass(frozen=True)
class CFunction:
    name: str
    source: str
    prototype: str
    workspace: dict[str, int]  # by C type, the length of each array that it takes before its own arguments


@dataclass
class _Block:
    """Memory that is in use from one call to another."""

    kind: str
    size: int
    first: int
    last: int
    offset: int = 0


def generate(model: onnx.ModelProto, name: str) -> CFunction:
    options = CompilerOptions(model_name=name, large_temp_threshold_bytes=0, large_weight_threshold=0)
    try:
        source = Compiler(options).compile(model)
    except CompilerError as error:
        raise UserError(_refusal(error, model)) from error
    kernels, _, entry = source.partition(f"\nvoid {name}(")
    arguments, _, rest = entry.partition(") {\n")
    body, _, weights = rest.partition("\n}\n")
    operators = {function: operator for operator, function in OPERATOR.findall(kernels)}
    lines, workspace = _with_workspace(body.splitlines(), operators)
    prototype = f"void {name}({''.join(f'{kind} *{kind}_workspace, ' for kind in workspace)}{arguments})"
    source = "\n".join([kernels, f"{prototype} {{", *lines, "}", weights])
    # Several graphs share a program, so their weights stay inside their files.
    source = re.sub(r"^(?:extern const|const EMX_UNUSED) ", "static const EMX_UNUSED ", source, flags=re.M)
    source = re.sub(r"= \{\s*\};", "= {0};", source)  # C99 has no empty braces
    if re.search(r"\b(malloc|calloc|alloca)\(", source):
        raise UserError("One of its operators needs a heap.")
    return CFunction(name, source, prototype, workspace)


def _refusal(error: Exception, model: onnx.ModelProto) -> str:
    reason = str(error).strip().partition("\n")[0]
    named = [node.op_type for node in model.graph.node if re.search(rf"\b{node.op_type}\b", str(error))]
    return f"emx-onnx-cgen cannot take {f'the operator {named[0]}' if named else 'it'}: {reason}"


def _with_workspace(lines: list[str], operators: Mapping[str, str]) -> tuple[list[str], dict[str, int]]:
    """An entry function's lines with arrays that share memory, and how much of each type they need."""
    declared = {found[2]: found for line in lines if (found := DECLARATION.fullmatch(line))}
    sizes = {name: math.prod(map(int, re.findall(r"\d+", found[3]))) for name, found in declared.items()}
    pooled = {name: (found[1], sizes[name]) for name, found in declared.items() if sizes[name] > SMALL_VALUES}
    calls = [
        (n, found[1], found[2].split(", ")) for n, line in enumerate(lines) if (found := CALL.fullmatch(line))
    ]
    last_use = {name: number for number, _, names in calls for name in names}

    blocks, needless = dict[str, _Block](), set[int]()
    for number, function, names in calls:
        for name in (name for name in names if name in pooled and name not in blocks):
            alike = [blocks[each] for each in names if each in blocks and pooled[each] == pooled[name]]
            ending = [block for block in alike if block.last == number]
            if operators.get(function) in VIEWS and alike:
                block = alike[0]
                needless.add(number)
            elif operators.get(function) in ELEMENTWISE and ending:
                block = ending[0]
            else:
                block = _Block(*pooled[name], number, number)
            blocks[name], block.last = block, max(block.last, last_use[name])
    workspace = _place(list({id(block): block for block in blocks.values()}.values()))

    # As void *, since C99 will not pass an array of arrays where its const form is wanted.
    used = {name for number, _, names in calls if number not in needless for name in names}
    declarations = [
        f"    void *const {name} = {found[1]}_workspace + {blocks[name].offset};"
        if name in blocks
        else f"    void *const {name} = ({found[1]}[{sizes[name]}]){{0}};"
        for name, found in declared.items()
        if name in used
    ]
    rest = [line for n, line in enumerate(lines) if n not in needless and not DECLARATION.fullmatch(line)]
    return declarations + rest, workspace


def _place(blocks: list[_Block]) -> dict[str, int]:
    """The largest first, each at the lowest offset that is free for as long as it is in use."""
    placed, lengths = list[_Block](), dict[str, int]()
    for block in sorted(blocks, key=lambda block: -block.size):
        rivals = [
            b for b in placed if b.kind == block.kind and b.first <= block.last and block.first <= b.last
        ]
        for rival in sorted(rivals, key=lambda rival: rival.offset):
            if rival.offset < block.offset + block.size:
                block.offset = max(block.offset, rival.offset + rival.size)
        placed.append(block)
        lengths[block.kind] = max(lengths.get(block.kind, 0), block.offset + block.size)
    return lengths
