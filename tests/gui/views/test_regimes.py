"""The regime map and the Parameter Plane in the window, with a formula of the parameters as an axis."""

from pytest import approx

from explorer.formats.scenes.gallery import load_figure


def birth_and_death(scene):
    named = scene.model.own.named(scene.values)
    return named["n"], named["K"] * named["alpha"] * named["beta"] * named["phi"]


def test_dragging_the_dot_along_a_combination_sets_its_one_parameter(show):
    hand = show(load_figure("matsumoto-fig-6"))
    before, plot = hand.scene, hand.window.tabs.pages["parameter-plane"].plots[0]
    hand.drag(plot, (0.085, 0.192), (0.04, 0.1))
    assert birth_and_death(hand.scene) == approx((0.04, 0.1), rel=0.02)
    pairs = zip(before.model.parameters, before.values, hand.scene.values, strict=True)
    assert [parameter.name for parameter, old, new in pairs if old != new] == ["phi", "n"]
    hand.keys("Ctrl+Z")
    assert hand.scene == before


def test_the_small_map_has_the_combination_too_and_its_key_follows_the_other_parameters(show):
    hand = show(load_figure("matsumoto-fig-a1-a"))
    regimes = hand.window.regimes
    hand.drag(regimes, birth_and_death(hand.scene), (0.07, 0.19))
    assert birth_and_death(hand.scene) == approx((0.07, 0.19), rel=0.04)
    assert "U2: Beyond the flip" not in [text for _, text in regimes.keys]
    hand.window.document.edit("Set r", lambda scene: scene.with_values({0: 0.25}))
    hand.settle()
    assert "U2: Beyond the flip" in [text for _, text in regimes.keys]
