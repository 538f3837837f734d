using System.Runtime.CompilerServices;

[assembly: InternalsVisibleTo("Mote")]
[assembly: InternalsVisibleTo("Mote.Editor")]
[assembly: InternalsVisibleTo("Mote.Core.Tests")]
