"""The bare view's two tables."""

from django.db import models


class Lockable(models.Model):
    pass


class Row(models.Model):
    lockable = models.ForeignKey(Lockable, models.CASCADE)
    text = models.TextField()
