import hashlib

from django.contrib.auth.models import AbstractUser
from django.db import models
from django.db.models.functions import Lower


class Role(models.TextChoices):
    VIEWER = "viewer"
    ANALYST = "analyst"
    MANAGER = "manager"
    ADMIN = "admin"


class User(AbstractUser):
    """People are deactivated rather than deleted, so that records keep who did what."""

    role = models.CharField(max_length=10, choices=Role, default=Role.VIEWER)

    @property
    def uses_single_sign_on(self) -> bool:
        return hasattr(self, "identity")


class Team(models.Model):
    """People who share private networks."""

    name = models.CharField(max_length=100)
    members = models.ManyToManyField(User, related_name="teams", blank=True)

    class Meta:
        ordering = [Lower("name")]
        constraints = [models.UniqueConstraint(Lower("name"), name="one_team_of_a_name")]

    def __str__(self) -> str:
        return self.name


class Identity(models.Model):
    """Who a person is to the single sign-on provider, whose names and addresses can change."""

    user = models.OneToOneField(User, on_delete=models.CASCADE, related_name="identity")
    issuer = models.CharField(max_length=500)
    subject = models.CharField(max_length=255)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["issuer", "subject"], name="one_identity")]

    def __str__(self) -> str:
        return f"{self.subject} at {self.issuer}"


class Token(models.Model):
    """An API token. Only its digest is kept, and enough of its start to recognise it."""

    user = models.ForeignKey(User, on_delete=models.CASCADE, related_name="tokens")
    label = models.CharField(max_length=100, blank=True)
    prefix = models.CharField(max_length=12)
    digest = models.CharField(max_length=64, unique=True)
    created_at = models.DateTimeField(auto_now_add=True)
    last_used_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return f"{self.prefix}…"

    @staticmethod
    def digest_of(secret: str) -> str:
        # A token is 256 random bits, so a plain hash suffices and outlives the secret key.
        return hashlib.sha256(secret.encode()).hexdigest()
