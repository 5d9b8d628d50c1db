"""Existing contracts and past results, as they were imported from a sheet."""

from datetime import date
from fractions import Fraction

from django.db import models

from auctions.models import Product
from tenants.models import Company, Tenant
from tenants.scoping import TenantData, Withdrawable


class ContractImport(TenantData):
    """One upload of a sheet, which can be withdrawn as a whole."""

    tenant = models.ForeignKey(Tenant, models.PROTECT, related_name="contract_imports")
    file_name = models.CharField(max_length=200, blank=True)
    by = models.CharField(max_length=200)
    at = models.DateTimeField()

    class Meta:
        ordering = ["-at"]


class ContractLine(Withdrawable, TenantData):
    """Tranches that were bought at one price in a procurement held elsewhere.

    A line that is invoiced here gets an agreement and a position. Any other line only covers its load and
    records a price.
    """

    tenant_path = "source__tenant"

    source = models.ForeignKey(ContractImport, models.PROTECT, related_name="lines")
    product = models.ForeignKey(Product, models.PROTECT, related_name="lines")
    # Null for a past result that does not name its winners.
    company = models.ForeignKey(Company, models.PROTECT, null=True, related_name="contract_lines")
    tranches = models.PositiveIntegerField()
    # Null only if it is not invoiced here.
    price = models.DecimalField(max_digits=7, decimal_places=2, null=True)
    # The first month that is invoiced here. Null if none is.
    invoiced_from = models.DateField(null=True)
    changed_at = models.DateTimeField()

    class Meta:
        ordering = ["product__code", "company__name", "price"]

    @property
    def supplier(self) -> str:
        return self.company.name if self.company else "Supplier not named"

    @property
    def first_day(self) -> date:
        return self.product.first_day

    @property
    def last_day(self) -> date:
        return self.product.last_day

    @property
    def share(self) -> Fraction:
        return self.tranches * self.product.tranche_share

    def serves_on(self, day: date) -> bool:
        return self.first_day <= day <= self.last_day
