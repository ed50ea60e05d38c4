from django.db import models


class Letter(models.Model):
    """An email that has not gone out yet. It is deleted once sent, since it may hold a link."""

    recipient = models.CharField(max_length=254)
    subject = models.TextField()
    body = models.TextField()
    error = models.TextField(blank=True)

    def __str__(self) -> str:
        return f"{self.recipient}: {self.subject}"
