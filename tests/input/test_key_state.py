import string

from evdev import ecodes

from tests.screens import Screen
from wscons._emulator.keyboard import encode_key
from wscons._input import us_layout
from wscons._input.key_state import PRESS, RELEASE, REPEAT, KeyState
from wscons._keys import KeyPress, Modifiers

A, SHIFT, CTRL = ecodes.KEY_A, ecodes.KEY_LEFTSHIFT, ecodes.KEY_RIGHTCTRL


def test_a_modifier_holds_across_keyboards_until_its_own_goes():
    state = KeyState()
    assert state.handle("pedal", CTRL, PRESS) is None
    assert state.handle("keyboard", A, PRESS) == KeyPress("a", Modifiers.CTRL)
    state.forget("pedal")
    assert state.repeat() == KeyPress("a")


def test_shift_holds_until_both_are_released():
    state = KeyState()
    for code, action in [(SHIFT, PRESS), (ecodes.KEY_RIGHTSHIFT, PRESS), (SHIFT, RELEASE)]:
        state.handle("keyboard", code, action)
    assert state.handle("keyboard", A, PRESS).key == "A"


def test_a_key_pressed_elsewhere_does_not_repeat_but_modifiers_count():
    state = KeyState()
    state.synchronize("keyboard", [ecodes.KEY_ENTER, SHIFT])
    assert state.handle("keyboard", ecodes.KEY_ENTER, REPEAT) is None
    assert state.repeat() is None
    assert state.handle("keyboard", A, PRESS).key == "A"


def test_the_last_key_repeats_until_it_is_released_or_its_keyboard_goes():
    state = KeyState()
    for code in (A, ecodes.KEY_B, SHIFT):
        state.handle("keyboard", code, PRESS)
    assert state.repeat().key == "B"
    state.handle("keyboard", ecodes.KEY_B, RELEASE)
    assert state.repeat() is None
    state.handle("keyboard", ecodes.KEY_C, PRESS)
    state.forget("keyboard")
    assert state.repeat() is None


def test_a_held_caps_lock_toggles_once_and_spares_digits():
    state = KeyState()
    state.handle("keyboard", ecodes.KEY_CAPSLOCK, PRESS)
    state.handle("keyboard", ecodes.KEY_CAPSLOCK, REPEAT)
    assert [state.handle("keyboard", code, PRESS).key for code in (A, ecodes.KEY_1)] == ["A", "1"]


def test_every_chord_of_the_virtual_keyboard_types_its_character():
    terminal = Screen().terminal
    for character in string.printable + "\x03\x1b\x7f":
        state = KeyState()
        press = [state.handle("virtual", code, PRESS) for code in us_layout.CHORDS[character]][-1]
        assert encode_key(terminal, press) == character.replace("\n", "\r").encode()


def test_num_lock_chooses_the_keypad_meaning():
    state = KeyState()
    assert state.handle("keyboard", ecodes.KEY_KP8, PRESS).key == "Up"
    state.handle("keyboard", ecodes.KEY_NUMLOCK, PRESS)
    assert state.handle("keyboard", ecodes.KEY_KP8, PRESS).key == "8"
