import pytest

from worker.settings import SettingsError, read_settings


def test_values_and_limits():
    settings = read_settings(
        {
            "CRASHCURVE_LEASE_SECONDS": "2.5",
            "CRASHCURVE_MAX_POINTS": "9",
            "CRASHCURVE_API_KEYS": "erp:a:b, ui:c",
        }
    )
    assert (settings.lease_seconds, settings.limits.points) == (2.5, 9)
    assert settings.api_keys == (("erp", "a:b"), ("ui", "c"))


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("MAX_POINTS", "1.5"),
        ("LEASE_SECONDS", "nan"),
        ("LOG_LEVEL", "loud"),
        ("MAX_MEMORY_SHARE", "80"),
        ("VALKEY_MEMORY_BYTES", "2"),
        ("MAX_ACTIVITES", "5"),
        ("API_KEYS", "hush"),
        ("API_KEYS", "a:hush,b:hush"),
        ("API_KEYS", "a b:hush"),
        ("WEBHOOK_URLS", "erp:file:///hush"),
        ("WEBHOOK_URLS", "erp:http://127.0.0.1:1/hush"),
    ],
)
def test_a_bad_setting_is_named_and_no_secret_is_shown(name, value):
    with pytest.raises(SettingsError, match=f"CRASHCURVE_{name[:7]}") as error:
        read_settings({f"CRASHCURVE_{name}": value})
    assert "hush" not in str(error.value)


def test_a_webhook_must_be_for_a_client_where_the_clients_are_known():
    hook = {
        "CRASHCURVE_WEBHOOK_URLS": "ERP:http://127.0.0.1:1/",
        "CRASHCURVE_WEBHOOK_SECRETS": "ERP:whsec_aGk=",
        "CRASHCURVE_SERVICE_PORT": "8000",
        "CRASHCURVE_API_KEY": "the client's",
    }
    assert read_settings(hook).receivers
    with pytest.raises(SettingsError, match="names ERP, but the clients are erp"):
        read_settings(hook | {"CRASHCURVE_API_KEYS": "erp:key"})
