"""What an .ode file's statements mean. The odd readings are those that XPPAUT 6.11 and 8.0 give."""

import math

import pytest
from pytest import approx

import explorer
from explorer import InputError
from explorer.formats.importers.xppaut.reader import read_xppaut
from explorer.models.files.model_file import read_model
from explorer.models.language.evaluate import evaluate

SPRING = """\
# A weight on a spring,
# pushed by hand.
PARAM k=4, Damping=0 push=0
number mass=2
!rate=k/MASS
force(u)=-rate*U
drag=damping*v
dX/dt=v
v'=FORCE(x)-drag+\\
   push*sin(T)
aux K.E.=.5*mass*v^2
aux x=x
init x=1
set stiff {k=50, x=.5, total=3}
" {damping=1} Now add some friction
@ xp=v, yp=x, xlo=-2, xhi=2, ylo=-1.5, yhi=1.5, total=7
done
"""


def read(*lines):
    return read_xppaut("\n".join(lines), "sample")


def parameters(model):
    return model.own.named(model.values())


def rates(model, **state):
    start = dict(zip(model.own.names, model.start(model.values()), strict=True))
    return [evaluate(rate, parameters(model) | start | {"t": 0.0} | state) for rate in model.own.field]


def test_a_spring_swings_at_its_own_frequency():
    model = read(SPRING)
    assert model.warnings == ()
    phase = math.sqrt(2) * 7
    assert explorer.orbit(model).end.state == approx([math.cos(phase), -math.sqrt(2) * math.sin(phase)], 1e-6)


def test_names_keep_the_spelling_of_their_declaration():
    model = read(SPRING)
    assert model.own.names == ("X", "v")
    assert parameters(model) == {"k": 4, "Damping": 0, "push": 0, "mass": 2}
    assert model.description == "A weight on a spring, pushed by hand."


def test_the_view_the_outputs_and_the_presets_come_along():
    model = read(SPRING)
    assert model.axes == (1, 0)
    assert model.own.home(model.values()) == ((-1.5, 1.5), (-2, 2))
    assert [output.name for output in model.outputs] == ["K.E.", "x (aux)"]
    assert evaluate(model.outputs[0].formula, {"mass": 2, "v": 3}) == 9
    assert [(preset.name, preset.parameters, preset.start) for preset in model.presets] == [
        ("stiff", {"k": 50}, {"X": 0.5}),
        ("Now add some friction", {"Damping": 1}, {}),
    ]


def test_the_source_is_a_model_file_for_the_same_system():
    model = read(SPRING)
    again = read_model(model.source, "sample")
    assert (again.own.field, again.parameters, again.presets) == (
        model.own.field,
        model.parameters,
        model.presets,
    )


@pytest.mark.parametrize(
    "change",
    [
        lambda text: text.replace("\n", "\r\n"),
        lambda text: text.replace("\n", "\r"),
        lambda text: text.replace("\n", " \t\n"),
        lambda text: text.replace(" ", "\t"),
        lambda text: "\ufeff" + text.removesuffix("done\n").rstrip(),
        lambda text: text.replace("# pushed", "% \x0c\u2028\x85 pushed"),
        lambda text: text.replace("k=4", "k = 4").replace("damping*v", "damping * v  # friction"),
    ],
)
def test_line_ends_blanks_and_comments_do_not_matter(change):
    model, clean = read(change(SPRING)), read(SPRING)
    assert (model.equations, model.axes, model.warnings) == (clean.equations, clean.axes, ())


@pytest.mark.parametrize(
    "lines",
    [("x(t+1)=y", "y(T + 1)=x+y"), ("x'=y", "y'=x+y", "@ method=Discrete"), ("x'=y", "y'=x+y", "@ meth=d")],
)
def test_a_map_updates_its_variables_together(lines):
    model = read(*lines, "y(0)=1", "@ total=10, dt=.1")
    assert model.kind == "map"
    assert list(explorer.orbit(model).end.state) == [55, 89]


def test_a_folded_map_wraps():
    assert rates(read("n(t+1)=n+5", "@ fold=n, tor_per=3")) == [2]


def test_total_is_counted_from_t0():
    end = explorer.orbit(read("x'=t", "@ t0=2, total=1")).end
    assert (end.t, *end.state) == approx((3, 2.5))


def test_a_solid_view_takes_its_box_from_the_data_limits():
    model = read("a'=1", "b'=1", "c'=1", "@ axes=3 xp=c yp=a zp=b xlo=-1 xhi=1 xmin=0 xmax=8 ymin=2 ymax=3")
    assert model.axes == (2, 0, 1)
    assert model.own.home(model.values())[::2] == ((2, 3), (0, 8))


def test_a_view_against_time_gives_a_window_but_no_axes():
    model = read("a'=1", "b'=1", "@ xhi=50, ylo=-80, yhi=20, yp2=b")
    assert (model.axes, model.own.home(model.values())[0]) == (None, (-80, 20))


def test_variables_that_the_view_leaves_out_are_framed_by_the_run():
    model = read(
        "x'=-y", "y'=x", "trace'=0", "up'=up", "init x=40,trace=2e-6,up=1e-3", "@ total=99,bound=500"
    )
    _, y, trace, up = model.own.home(model.values())
    assert -60 <= y[0] < -40 and 40 < y[1] <= 60
    assert trace == (1e-6, 3e-6)
    assert up[0] == 0 and 500 <= up[1] <= 700


def test_a_dozen_conductances_are_read_with_their_gates_in_view():
    cells = [
        line.replace("J", str(j)).replace("K", str((j + 1) % 6))
        for j in range(6)
        for line in (
            "vJ'=i-g*gate(vJ,-1)*(vJ-100)-2*g*wJ*(vJ+80)-(vJ+60)+(vK-vJ)/50",
            "wJ'=(gate(vJ,2)-wJ)*cosh((vJ-2)/60)/5",
            "init vJ=-5J",
        )
    ]
    model = read("par i=45,g=2", "gate(v,half)=1/(1+exp((half-v)/9))", *cells)
    home = model.own.home(model.values())
    assert len(home) == 12 and model.warnings == ()
    assert all(low < -50 and high > 0 for low, high in home[::2])
    assert all(low == 0 and 0.1 < high < 1.3 for low, high in home[1::2])


def test_sliders_take_the_stated_range_and_reach_every_preset():
    model = read(
        "par a=1,b=2[1,4],c=.1,d=-70,e=0,f=1",
        "x'=a",
        "set far {f=-9}",
        "@ parmin=-2,parmax=5,s1=C,slo1=0,shi1=7",
    )
    assert [p.range for p in model.parameters] == [(-2, 5), (1, 4), (0, 7), (-250, 0), (-1, 1), (-9, 3)]


def test_a_keyword_needs_its_blank():
    model = read("p a=1, b,", "p =3*a", "i x=2", "d=p+b", "x'=d", "d")
    assert (parameters(model), model.start(model.values()), rates(model)) == ({"a": 1, "b": 0}, (2,), [3])


def test_the_last_start_wins_and_the_default_is_zero():
    model = read("x'=1", "y'=1", "z'=1", "init x=1,y=2", "x(0)=-3", "y(0)= 4", "init y=5")
    assert model.start(()) == (-3, 5, 0)


def test_an_argument_hides_a_global_name_in_its_own_function_only():
    model = read("par a=10", "f(A,t)=a+t+g(1)", "g(f)=f*a", "x'=f(2,3)")
    assert rates(model, t=100.0) == [15]


def test_names_that_we_reserve_or_would_split_are_kept_apart():
    model = read("par e=2,floor=3,a.b=5,a_b=7,x=11,y=13,xy=17,dx=19,dt2=2", "u'=e*floor+a.b*a_b+xy+dx/dt2")
    assert rates(model) == [67.5]
    assert model.warnings == (
        "line 1: 'a.b' cannot be a name here, so it is called a_b_.",
        "line 1: 'floor' cannot be a name here, so it is called floor_.",
    )


def test_zero_over_zero_at_the_start_is_zero():
    model = read("share(u)=u/(u+y)", "x'=share(x)+1", "y'=x/(2+x)")
    assert rates(model) == [1, 0]
    assert rates(model, x=1.0, y=3.0) == approx([1.25, 1 / 3])
    assert [warning[:7] for warning in model.warnings] == ["line 1:"]


@pytest.mark.parametrize(
    ("lines", "rate", "words"),
    [
        (("x'=a", "par a=1/4"), 1, "'a=1/4' gives 1"),
        (("x'=a", "par a=pi"), 0, "'a=pi' gives 0"),
        (("x'=a", "par a=1 + 2"), 1, "sets nothing"),
        (("x'=a", "par a=inf"), 1e99, "infinite"),
        (("x'=b", "par a=1 # or b=3"), 3, "'b' is a parameter"),
        (("x'=x", "x(0)= -2"), 0, "at 0"),
        (("x'=x", "x(0)=2;"), 0, "at 0"),
        (("x'=x", "x(0)=2*pi"), 2, "gives 2"),
        (("x'=x", "x (0)=2"), 0, "skipped"),
        (("x'=x", "# see C:\\notes", "init x=2"), 0, "part of this comment"),
        (("x'=x", "damped case", "init x=2"), 0, "ends the file"),
        (("x'=1", "%y'=5"), 1, "taken as a comment"),
        (("x'=a", "a=2*b", "b=x+3"), 6, "line 3 defines later"),
        (("x'=a", "!a=2*b", "b=3"), 6, "still 0"),
        (("x'=1", "@dt=1"), 1, "a blank must follow"),
        (("x'=1", "@ total = 1"), 1, "blank beside"),
        (("x'=1", " @ total=1"), 1, "first column"),
        (("x'=1", "@ dt=1 # total=1"), 1, "takes effect"),
        (("x'=1", "@ meth=dormand"), 1, "means a map"),
        (("x'=1", "@ meth=euler"), 1, "Euler steps"),
        (("x'=1", "@ dt=-.1"), 1, "backward"),
        (("x'=1", "@ fold=x"), 1, "unwrapped"),
        (("x'=1", "@ ylo=1,yhi=1"), 1, "ignored"),
        (("", "x''=1"), 1, "first derivative"),
        (("", "x'=2 3"), 23, "deletes blanks"),
    ],
)
def test_a_surprising_reading_is_warned_of_by_line(lines, rate, words):
    model = read(*lines)
    assert rates(model) == [approx(rate)]
    assert model.warnings and all(w.startswith("line 2: ") and words in w for w in model.warnings)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("y'=delay(x, 1)", "delay"),
        ("global 1 x-1 {x=0}", "global"),
        ("g 1 x-1 {x=0}", "global"),
        ("WIENER w", "wiener"),
        ("markov z 2\n{0} {1}\n{1} {0}", "markov"),
        ("table w % 3 0 1 t", "table"),
        ("u[1..4]'=-u[j]", "arrays"),
        ("par a[1..4]=0", "arrays"),
        ("%[1..4]", "arrays"),
        ("u(t)=int{exp(-t)#x}", "Volterra"),
        ("0=x+z", "DAE"),
        ("solve z=1", "DAE"),
        ("special k=conv(even,3,1,w,x)", "special"),
        ("aux s=sum(0,2)of(shift(x,i'))", "sum"),
        ("r=ran(1)", "random"),
        ("r=besselj(0,x)", "Bessel"),
        ("bndry x-x'", "boundary"),
        ("export {x} {y}", "export"),
        ("options my.opt", "options"),
        ("#include more.ode", "include"),
        ("written in March", "takes 'written' for that keyword"),
        ("y'=xx", "no name 'xx'"),
        ("y'=2x", "no name '2x'"),
        ("y'=x(1-x)", "not a function"),
        ("y'=max(x)", "takes 2 arguments"),
        ("y'=if(x)then(1)", "else"),
        ("y'=(x", "ends too soon"),
        ("y'=q\naux q=x", "aux quantity"),
        ("par X=1", "also defined on line 1"),
        ("par T=1", "meaning of its own"),
        ("par a=nan", "must be a number"),
        ("init z=1", "no variable 'z'"),
        ("dy / dt=1", "Remove the blank"),
        ("!a=x", "derived parameter"),
        ("f(u)=f(u)", "defined by itself"),
        ("a=b\nb=x\n@ meth=disc", "evaluation before"),
        ("y'=9^(9^(9^9))", "too large"),
        ("aux y=1/0", "divides by zero"),
        ("y'=" + "(" * 1000 + "x" + ")" * 1000, "nested too deeply"),
        ("y'=" + "x+" * 3000 + "x", "The limit is 5000"),
    ],
    ids=lambda value: value[:24],
)
def test_a_refusal_names_its_cause_and_its_line(line, words):
    with pytest.raises(InputError, match=r"^line 2: ") as refusal:
        read("x'=-x", line)
    assert words in str(refusal.value)


def test_unsupported_features_are_named_before_other_faults():
    with pytest.raises(InputError, match=r"line 2: .*delay.*, nor noise \(wiener\) on line 3"):
        read("x'=nonsense", "y'=delay(y,1)+w", "wiener w")


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        (["# nothing"], "0 equations"),
        ([f"x{i}'=1" for i in range(33)], "1 to 32"),
        ([f"a{i}=1" for i in range(501)], "too many statements"),
        (["#" * 300_000], "too large"),
        (["x'=f40(x)", "f0(u)=u", *(f"f{i + 1}(u)=f{i}(u)*sin(f{i}(u))" for i in range(40))], "too large"),
    ],
)
def test_size_has_limits(lines, words):
    with pytest.raises(InputError, match=words):
        read(*lines)
