from django.apps import AppConfig
from django.db.models.signals import post_delete, post_migrate, post_save


class TenantsConfig(AppConfig):
    name = "tenants"

    def ready(self) -> None:
        import tenants.safeguards.models
        import tenants.signing.models
        import tenants.sso.models
        import tenants.trail.rights_changes  # noqa: F401
        from tenants.accounts.tokens import mark_as_revoked
        from tenants.append_only import install_guards
        from tenants.signing.keys import key_for_new_tenant, keys_for_upgraded_tenants

        post_migrate.connect(install_guards, sender=self)
        post_migrate.connect(keys_for_upgraded_tenants, sender=self)
        post_delete.connect(mark_as_revoked, sender=self.get_model("ApiToken"))
        post_save.connect(key_for_new_tenant, sender=self.get_model("Tenant"))
